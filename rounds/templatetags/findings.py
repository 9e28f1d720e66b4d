from django import template

from rounds.findings.sorting import by_item

register = template.Library()
register.filter(by_item)
