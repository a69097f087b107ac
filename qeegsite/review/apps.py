from importlib import import_module

from django.apps import AppConfig


class ReviewConfig(AppConfig):
    name = "qeegsite.review"

    def ready(self) -> None:
        import_module("qeegsite.review.following")
