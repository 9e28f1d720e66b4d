import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ptscheme.settings")
application = get_wsgi_application()

import_module("ptscheme.urls")  # so that the first request does not wait for every view's imports
import_module("ptscheme.runtime.worker").start()
# The collector would otherwise stop a request now and then to look over all that was imported.
gc.freeze()
gc.set_threshold(20_000)
