from importlib import import_module

from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "qeegsite.accounts"

    def ready(self) -> None:
        import_module("qeegsite.config.checks")
