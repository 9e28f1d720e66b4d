from django.urls import path

from imports.laboratories import import_laboratories
from imports.pages import remove_mapping

urlpatterns = [
    path("laboratories/import/", import_laboratories, name="import_laboratories"),
    path("mappings/<uuid:mapping_id>/remove/", remove_mapping, name="remove_mapping"),
]
