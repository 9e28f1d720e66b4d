from django.urls import path

from rounds.views import (
    applications,
    corrections,
    enrolments,
    entry,
    imports,
    items,
    parcels,
    rounds,
    schemes,
)

_scheme = "schemes/<int:scheme_id>/"
_round = "rounds/<int:round_id>/"
_enrolment = "enrolments/<uuid:enrolment_id>/"
_result = _enrolment + "results/<int:row_id>/"
_application = "applications/<uuid:application_id>/"
_parcel = "parcels/<uuid:parcel_id>/"
_mine = "my/rounds/<uuid:enrolment_id>/"

urlpatterns = [
    path("schemes/", schemes.schemes, name="schemes"),
    path("schemes/new/", schemes.edit_scheme, name="new_scheme"),
    path(_scheme, schemes.scheme, name="scheme"),
    path(_scheme + "edit/", schemes.edit_scheme, name="edit_scheme"),
    path(_scheme + "new-round/", rounds.new_round, name="new_round"),
    path("measurands/<int:measurand_id>/", schemes.rename_measurand, name="rename_measurand"),
    path("rounds/", rounds.rounds, name="rounds"),
    path("rounds/new/", rounds.choose_scheme, name="choose_scheme"),
    path(_round, rounds.overview, name="round"),
    path(_round + "edit/", rounds.edit_round, name="edit_round"),
    path(_round + "copy/", rounds.copy_round, name="copy_round"),
    path(_round + "delete/", rounds.delete_round, name="delete_round"),
    path(_round + "open/", rounds.open_round, name="open_round"),
    path(_round + "close/", rounds.close_round, name="close_round"),
    path(_round + "extend/", rounds.extend_round, name="extend_round"),
    path(_round + "items/", items.items, name="items"),
    path(_round + "items/new/", items.new_item, name="new_item"),
    path("items/<int:item_id>/", items.edit_item, name="edit_item"),
    path("items/<int:item_id>/remove/", items.remove_item, name="remove_item"),
    path("items/<int:item_id>/new-measurand/", items.new_measurand, name="new_measurand"),
    path("item-measurands/<int:row_id>/", items.edit_measurand, name="edit_measurand"),
    path("item-measurands/<int:row_id>/remove/", items.remove_measurand, name="remove_measurand"),
    path(_round + "laboratories/", enrolments.enrolments, name="enrolments"),
    path(_round + "laboratories/enrol/", enrolments.enrol, name="enrol"),
    path(_round + "results/", enrolments.results, name="results"),
    path(_round + "items/import/", imports.measurands, name="import_measurands"),
    path(_round + "results/import/", imports.results, name="import_results"),
    path(_mine + "upload/", imports.own_results, name="upload_results"),
    path(_enrolment, enrolments.enrolment, name="enrolment"),
    path(_enrolment + "code/", enrolments.set_code, name="set_code"),
    path(_enrolment + "remove/", enrolments.unenrol, name="unenrol"),
    path(_enrolment + "withdraw/", enrolments.withdraw, name="withdraw"),
    path(_enrolment + "reinstate/", enrolments.reinstate, name="reinstate"),
    path(_enrolment + "receipts/<int:version>/", entry.receipt, name="receipt"),
    path(_result, corrections.enter_result, name="enter_result"),
    path(_result + "not-tested/", corrections.mark_not_tested, name="mark_not_tested"),
    path(_result + "exclude/", corrections.exclude_result, name="exclude_result"),
    path(_result + "include/", corrections.include_result, name="include_result"),
    path(_enrolment + "extend/", enrolments.extend, name="extend_enrolment"),
    path(_enrolment + "end-extension/", enrolments.end_extension, name="end_extension"),
    path(_round + "applications/", applications.applications, name="applications"),
    path(_round + "announce/", applications.announce, name="announce"),
    path(_round + "announce/stop/", applications.stop_announcing, name="stop_announcing"),
    path(_application + "accept/", applications.accept, name="accept_application"),
    path(_application + "decline/", applications.decline, name="decline_application"),
    path("announced/<int:round_id>/", applications.announcement, name="announcement"),
    path("announced/<int:round_id>/apply/", applications.apply, name="apply"),
    path(_round + "dispatch/", parcels.overview, name="dispatch"),
    path(_round + "dispatch/record/", parcels.dispatch, name="record_dispatch"),
    path(_parcel, parcels.correct, name="correct_parcel"),
    path(_parcel + "replace/", parcels.replace, name="replace_parcel"),
    path("my/" + _parcel, parcels.confirm, name="confirm_parcel"),
    path(_mine, entry.my_round, name="my_round"),
    path(_mine + "enter/", entry.enter_results, name="enter_results"),
    path(_mine + "review/", entry.review_results, name="review_results"),
]
