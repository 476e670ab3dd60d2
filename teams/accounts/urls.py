from django.contrib.auth.views import LogoutView
from django.urls import path

from teams.accounts.views import account, administration, auth

urlpatterns = [
    path("account/", account.account, name="account"),
    path("account/tokens/<int:token_id>/revoke/", account.revoke_token, name="token-revoke"),
    path("users/", administration.users, name="users"),
    path("users/<int:user_id>/", administration.edit_user, name="user-edit"),
    path("users/<int:user_id>/erase/", administration.erase_user, name="user-erase"),
    path("users/hand-over/<int:orphan_id>/", administration.hand_over_project, name="hand-over"),
    path("sign-in/", auth.SignInView.as_view(), name="sign-in"),
    path("sign-in/<str:token>/", auth.sign_in_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("forgotten-password/", auth.forgotten_password, name="forgotten-password"),
    path("register/", auth.register, name="register"),
]
