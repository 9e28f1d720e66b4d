"""A mapping is its laboratory's own. Coordinators share the provider's."""

from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from imports.models import SavedMapping
from participants.models import User


def own_mappings(user: User) -> QuerySet[SavedMapping]:
    return SavedMapping.objects.filter(laboratory=user.laboratory_id)


def load_mapping(user: User, mapping_id: UUID) -> SavedMapping:
    return get_object_or_404(own_mappings(user), pk=mapping_id)
