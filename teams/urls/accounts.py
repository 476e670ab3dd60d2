from django.contrib.auth.views import LogoutView
from django.urls import path

from teams.views import accounts, administration, doors

urlpatterns = [
    path("account/", accounts.account, name="account"),
    path("account/tokens/<int:token_id>/revoke/", accounts.revoke_token, name="token-revoke"),
    path("users/", administration.users, name="users"),
    path("users/<int:user_id>/", administration.edit_user, name="user-edit"),
    path("users/<int:user_id>/erase/", administration.erase_user, name="user-erase"),
    path("users/hand-over/<int:orphan_id>/", administration.hand_over_project, name="hand-over"),
    path("sign-in/", doors.SignInView.as_view(), name="sign-in"),
    path("sign-in/<str:token>/", doors.sign_in_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("forgotten-password/", doors.forgotten_password, name="forgotten-password"),
    path("register/", doors.register, name="register"),
]
