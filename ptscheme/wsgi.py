import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ptscheme.settings")
application = get_wsgi_application()

from ptscheme import worker  # noqa: E402  (its models need Django set up)

worker.start()
