"""Settings. Whatever an operator may change is an environment variable that starts with QEEG_."""

from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ

from qeegsite.config.datadir import data_dir, secret_key
from qeegsite.config.installation import load_settings

load_settings()
env = environ.Env()

DATA_DIR = data_dir()
FRONTEND_DIR = Path(str(files("frontend")))

SECRET_KEY = env.str("QEEG_SECRET_KEY", default="") or secret_key(DATA_DIR)
DEBUG = False

# HTTPS is assumed unless the public address says otherwise. `qeeg serve` is plain, on loopback.
PUBLIC_URL = env.str("QEEG_PUBLIC_URL", default="").rstrip("/")
HTTPS = PUBLIC_URL.startswith("https:") if PUBLIC_URL else not env.bool("QEEG_LOCAL", default=False)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]  # by which health checks ask
ALLOWED_HOSTS += map(str.strip, env.list("QEEG_ALLOWED_HOSTS", default=[]))
ALLOWED_HOSTS += filter(None, [urlsplit(PUBLIC_URL).hostname])
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
TRUSTED_PROXIES = env.str("QEEG_TRUSTED_PROXIES", default="127.0.0.1")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]
CSRF_COOKIE_HTTPONLY = True
CSRF_FAILURE_VIEW = "qeegsite.http.failures.csrf_failure"
SESSION_COOKIE_AGE = 60 * env.int("QEEG_IDLE_MINUTES", default=30)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "qeegsite.accounts",
    "qeegsite.audit",
    "qeegsite.devices",
    "qeegsite.laboratory",
    "qeegsite.norms",
    "qeegsite.studies",
    "qeegsite.cohorts",
    "qeegsite.review",
    "qeegsite.live",
    "qeegsite.webhooks",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "qeegsite.operations.metrics.observe_requests",
    "qeegsite.http.headers.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "qeegsite.accounts.authentication.sessions.guard_sessions",
    "qeegsite.audit.recording.record_requests",
    "qeegsite.http.cautions.Cautions",
    "qeegsite.accounts.access.Deletions",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "qeegsite.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [FRONTEND_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "qeegsite.accounts.access.page_context",
                "qeegsite.accounts.authentication.sessions.page_context",
                "qeegsite.review.queue.page_context",
            ]
        },
    }
]

if env.str("QEEG_DATABASE_URL", default=""):
    DATABASES = {"default": env.db("QEEG_DATABASE_URL") | {"CONN_HEALTH_CHECKS": True}}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "qeeg.sqlite3",
            # Web server and workers share the file. Taking the write lock at the start of a
            # transaction makes them wait for each other, where they would otherwise fail.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                # What is deleted is overwritten, so that an erased patient leaves no trace.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# It counts failed sign-ins for all web processes, and must work while the broker is down.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "qeeg_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

MEDIA_ROOT = DATA_DIR / "files"
STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "qeegsite.storage.DurableFolder"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if env.str("QEEG_S3_BUCKET", default=""):
    STORAGES["default"] = {
        "BACKEND": "qeegsite.storage.s3.Bucket",
        "OPTIONS": {
            "bucket_name": env.str("QEEG_S3_BUCKET"),
            "endpoint_url": env.str("QEEG_S3_ENDPOINT_URL", default=None),
            "region_name": env.str("QEEG_S3_REGION", default=None),
            "access_key": env.str("QEEG_S3_ACCESS_KEY", default=None),
            "secret_key": env.str("QEEG_S3_SECRET_KEY", default=None),
        },
    }
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.TemporaryFileUploadHandler"]
FILE_UPLOAD_TEMP_DIR = DATA_DIR / "tmp"
FILE_UPLOAD_PERMISSIONS = 0o600

STATIC_URL = "/static/"
STATICFILES_DIRS = [FRONTEND_DIR / "static", ("plotly", str(files("plotly") / "package_data"))]
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "recordings"
PASSWORD_RESET_TIMEOUT = 3600
ACCOUNT_ADAPTER = "qeegsite.accounts.authentication.signing_in.Accounts"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_SESSION_REMEMBER = True  # which means: for the idle time
MFA_TOTP_ISSUER = "Open qEEG"
MFA_TOTP_TOLERANCE = 1
MFA_ALLOW_UNVERIFIED_EMAIL = True

OIDC_ISSUER = env.str("QEEG_OIDC_ISSUER", default="")
OIDC_NAME = env.str("QEEG_OIDC_NAME", default="your organisation")
OIDC_DOMAINS = [each.strip().lower() for each in env.list("QEEG_OIDC_TRUSTED_DOMAINS", default=[])]
SOCIALACCOUNT_ADAPTER = "qeegsite.accounts.authentication.signing_in.OutsideAccounts"
SOCIALACCOUNT_EMAIL_AUTHENTICATION = SOCIALACCOUNT_EMAIL_AUTHENTICATION_AUTO_CONNECT = True
SOCIALACCOUNT_PROVIDERS: dict[str, Any] = {}
if OIDC_ISSUER:
    INSTALLED_APPS += ["allauth.socialaccount.providers.openid_connect"]
    _provider = {
        "provider_id": "sso",
        "name": OIDC_NAME,
        "client_id": env.str("QEEG_OIDC_CLIENT_ID"),
        "secret": env.str("QEEG_OIDC_CLIENT_SECRET"),
        "settings": {"server_url": OIDC_ISSUER, "oauth_pkce_enabled": True},
    }
    SOCIALACCOUNT_PROVIDERS["openid_connect"] = {"APPS": [_provider]}

SENDS_EMAIL = bool(env.str("QEEG_EMAIL_URL", default=""))
if SENDS_EMAIL:
    vars().update(env.email_url("QEEG_EMAIL_URL"))
DEFAULT_FROM_EMAIL = env.str("QEEG_EMAIL_FROM", default="qeeg@localhost")
EMAIL_TIMEOUT = 10

TIME_ZONE = env.str("QEEG_TIME_ZONE", default="UTC")
USE_I18N = False

BROKER_URL = env.str("QEEG_BROKER_URL", default="")  # empty for the embedded broker
WORKER_PROCESSES = env.int("QEEG_WORKER_PROCESSES", default=1)
LEASE_S = env.float("QEEG_LEASE_SECONDS", default=30)
READ_LIMIT_S = env.float("QEEG_READ_SECONDS", default=60)
JOB_LIMITS_S = {
    "analyses": env.float("QEEG_ANALYSIS_SECONDS", default=600),
    "long": env.float("QEEG_LONG_JOB_SECONDS", default=6 * 3600),
}
MEMORY_LIMIT_BYTES = 2**20 * env.int("QEEG_MEMORY_MB", default=4096)
REQUESTS_A_MINUTE = env.int("QEEG_REQUESTS_A_MINUTE", default=1200)
WEBHOOK_NETWORKS = env.list("QEEG_WEBHOOK_NETWORKS", default=[])
METRICS_TOKEN = env.str("QEEG_METRICS_TOKEN", default="")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "qeegsite.accounts.authentication.tokens.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["qeegsite.accounts.authentication.throttling.ByCaller"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "qeegsite.http.negotiation.FixedFormats",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "qeegsite.http.lists.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "qeegsite.http.api.error_response",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Open qEEG API",
    "DESCRIPTION": (
        "Upload resting EEG; fetch Z-scores and reports. A clinic's administrator makes API "
        "clients under Clinic, and `qeeg token` makes one too. FHIR is under /fhir/."
    ),
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "StatusEnum": "qeegsite.jobs.models.Status",
        "SiteEnum": "analysis.head.sites.SITES",
        "CorrectionKeyEnum": "qeegsite.studies.options.REMOVAL_KEYS",
        "ReportStatusEnum": "qeegsite.review.models.ReportStatus",
        "VisitStageEnum": "qeegsite.studies.models.Stage",
        "TrainingStatusEnum": "qeegsite.live.models.TrainingStatus",
        "DeliveryStatusEnum": "qeegsite.webhooks.models.DeliveryStatus",
        "WebhookEventEnum": "qeegsite.webhooks.models.Kind",
        "AuditActionEnum": "qeegsite.audit.models.Action",
    },
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "qeegsite.http.spec.add_refusals",
        "qeegsite.http.spec.one_schema_a_body",
    ],
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

JSON_LOGS = env.str("QEEG_LOG_FORMAT", default="text") == "json"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"own": {"()": "qeegsite.config.logs.Formatter", "as_json": JSON_LOGS}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "own"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "qeegsite": {"level": "INFO"},
        "qeegsite.requests": {"level": "INFO" if JSON_LOGS else "WARNING"},
    },
}
