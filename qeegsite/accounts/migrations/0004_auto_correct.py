from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_signing_clients"),
    ]

    operations = [
        migrations.AddField(
            model_name="clinic",
            name="auto_correct",
            field=models.BooleanField(
                default=True, help_text="Whether new recordings have lasting artifacts removed."
            ),
        ),
    ]
