from importlib import import_module

from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "qeegsite.audit"

    def ready(self) -> None:
        import_module("qeegsite.audit.sign_ins")
