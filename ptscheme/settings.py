"""Django settings. An operator's are listed in docs/installation.md and production.md."""

import os
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ

from ptscheme.runtime import variables
from ptscheme.runtime.folders import ASSETS, DataFolder
from ptscheme.runtime.production import refuse_unsafe_settings
from records.smtp import is_sender

django_stubs_ext.monkeypatch()  # lets annotations such as ModelForm[Round] be evaluated

_folder = DataFolder.locate()
_folder.create()
DEMO = _folder.is_demo
PRODUCTION = variables.flag("PRODUCTION", default=False) and not DEMO
if PRODUCTION:
    refuse_unsafe_settings(os.environ)
DEBUG = variables.flag("DEBUG", default=False)
SECRET_KEY = variables.text("SECRET_KEY") or _folder.secret_key()

PUBLIC_URL = variables.text("PUBLIC_URL", _folder.public_url).rstrip("/")
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = [_public.hostname, "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
CSRF_FAILURE_VIEW = "ptscheme.errors.expired_form"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"
# Browsers share cookies between ports, and the demo may run beside a real installation.
SESSION_COOKIE_NAME = "ptscheme_demo" if DEMO else "ptscheme_session"
SESSION_COOKIE_AGE = 14 * 24 * 3600  # from the last day of use
# The embedded server settles the scheme and the caller's address itself.
_PROXIES = variables.number("PROXIES", 1, least=0) if PRODUCTION else 0
ALLAUTH_TRUSTED_PROXY_COUNT = _PROXIES
if PRODUCTION:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _public.netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
if _public.scheme == "https":
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
# Preloading binds the provider's whole domain to HTTPS for years, which is theirs to decide.
SILENCED_SYSTEM_CHECKS = ["security.W021"]

INSTALLED_APPS = [
    "ptscheme",
    "validation",
    "reports",
    "scoring",
    "rounds",
    "imports",
    "participants",
    "web",
    "records",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "ptscheme.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "ptscheme.runtime.health.healthz",
    "web.cleaning.clean_request",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "participants.languages.chosen_language",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "ptscheme.middleware.provider_time_zone",
    "ptscheme.middleware.never_cached",
    "ptscheme.middleware.renewed_sign_in",
    "ptscheme.unsaved_forms.KeepUnsavedForms",
    "participants.two_factor.required_of_coordinators",
]
ROOT_URLCONF = "ptscheme.urls"
WSGI_APPLICATION = "ptscheme.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "ptscheme.context.installation",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "ptscheme.templatetags.figures",
                "ptscheme.templatetags.layout",
            ],
        },
    }
]
FORM_RENDERER = "ptscheme.context.FormRenderer"
# An entry form has about a dozen fields for each measurand.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 2000  # a file for each laboratory
DATA_UPLOAD_MAX_MEMORY_SIZE = 25_000_000  # pasted cells count towards it

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
if variables.text("DATABASE_URL") and not DEMO:
    DATABASES = {"default": environ.Env.db_url_config(variables.text("DATABASE_URL"))}
    DATABASES["default"] |= {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
    # A connection to a machine that has gone silent ends within 30 seconds.
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 5,
        "keepalives_idle": 15,
        "keepalives_interval": 5,
        "keepalives_count": 3,
        "tcp_user_timeout": 30_000,
    } | DATABASES["default"].get("OPTIONS", {})
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": _folder.database,
            # Writers queue instead of failing, and a commit is on disk before its receipt.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    }

REDIS_URL = "" if DEMO else variables.text("REDIS_URL")
_PATIENCE = {"socket_connect_timeout": 1, "socket_timeout": 2}
CACHES: dict[str, dict[str, Any]] = {
    name: {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "LOCATION": name,
        "OPTIONS": {"MAX_ENTRIES": most},
    }
    for name, most in (("default", 100_000), ("shared", 300))
}
if PRODUCTION:
    # Failed sign-ins are counted in the database, so that signing in does not need Redis.
    CACHES["default"] |= {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "throttles",
    }
if REDIS_URL:
    CACHES["shared"] = {
        "BACKEND": "records.cache.WaryRedisCache",
        "LOCATION": REDIS_URL,
        "OPTIONS": _PATIENCE,
    }

JOB_LEASE_SECONDS = variables.number("JOB_LEASE_SECONDS", 60)
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "socket_timeout": 5}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_PUBLISH_RETRY = False  # the next sweep sends what is missing
CELERY_TASK_IGNORE_RESULT = True  # the job row holds the outcome
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 500_000  # kB; Typst keeps what it has used

MEDIA_ROOT = _folder.path / "files"
STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "records.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
STORAGE_TIMEOUT_SECONDS = variables.number("STORAGE_TIMEOUT_SECONDS", 10)
if (_storage := variables.text("STORAGE")) and not DEMO:
    _options = {"backend": _storage, "options": variables.mapping("STORAGE_OPTIONS")}
    STORAGES["default"] = {"BACKEND": "records.storage.TimedStorage", "OPTIONS": _options}
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step

AUTH_USER_MODEL = "participants.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600
ACCOUNT_ADAPTER = "participants.sign_in.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "participants.sign_in.SignInForm",
    "change_password": "participants.sign_in.ChangePasswordForm",
    "reauthenticate": "participants.sign_in.PasswordAgainForm",
    "reset_password_from_key": "participants.sign_in.NewPasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_RATE_LIMITS = {"login_failed": "10/m/ip,5/5m/key", "reset_password": "20/m/ip,3/15m/key"}
MFA_ADAPTER = "participants.two_factor.Adapter"
MFA_FORMS = {"activate_totp": "participants.two_factor.SetUpForm"}
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True  # an account comes only from an invitation
MFA_TOTP_TOLERANCE = 1

API_REQUESTS_A_MINUTE = variables.number("API_REQUESTS_A_MINUTE", 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["ptscheme.api.protocol.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["ptscheme.api.protocol.RateLimit"],
    "DEFAULT_PARSER_CLASSES": ["ptscheme.api.protocol.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "ptscheme.api.protocol.error_response",
    "NUM_PROXIES": _PROXIES,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "ptscheme",
    "VERSION": "1",
    "DESCRIPTION": (
        "Make a token under **API** at the top of any page, and enter it under **Authorize**. "
        "Laboratories use **my**; the rest is for coordinators. Decimals are sent as text."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],  # choices stay where they are used, under no generated name
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

EMAIL_HOST = "" if DEMO else variables.text("SMTP_HOST")
EMAIL_PORT = variables.number("SMTP_PORT", 587)
EMAIL_HOST_USER = variables.text("SMTP_USER")
EMAIL_HOST_PASSWORD = variables.text("SMTP_PASSWORD")
EMAIL_USE_SSL = EMAIL_PORT == 465
EMAIL_USE_TLS = not EMAIL_USE_SSL and variables.flag("SMTP_STARTTLS", default=True)
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = variables.text("MAIL_FROM") or f"ptscheme@{_public.hostname}"
if EMAIL_HOST and not is_sender(DEFAULT_FROM_EMAIL):
    variables.refuse("MAIL_FROM", "one address, such as pt@example.org or Name <pt@example.org>")

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("tr", "Türkçe")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "UTC"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "records.logs.RedactingFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
