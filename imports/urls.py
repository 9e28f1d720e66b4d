from django.urls import path

from imports.laboratories import import_laboratories

urlpatterns = [path("laboratories/import/", import_laboratories, name="import_laboratories")]
