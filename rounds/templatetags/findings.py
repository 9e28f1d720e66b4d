from django import template

from rounds.findings.sorting import by_item, without_result

register = template.Library()
register.filter(by_item)
register.filter(without_result)
