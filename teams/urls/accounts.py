from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from teams.views import accounts

urlpatterns = [
    path("account/", accounts.account, name="account"),
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-in/<str:token>/", accounts.sign_in_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
]
