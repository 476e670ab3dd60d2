"""What someone does at the door."""

import re

from django.test import Client

PASSWORD, NEW_PASSWORD = "gasket torque lantern", "impeller violet harbour"


def sign_in(username, password=PASSWORD, **request):
    """The status of the attempt: 302 for in, 200 for the form again, 429 for locked."""
    return Client().post("/sign-in/", {"username": username, "password": password}, **request).status_code


def is_signed_in(client):
    return client.get("/api/v1/me/").status_code == 200


def account_fields(username, password=PASSWORD):
    return {"name": "Welder", "username": username, "password1": password, "password2": password}


def new_password_fields(password=NEW_PASSWORD):
    return {"new_password1": password, "new_password2": password}


def link_in(text):
    return re.search(r"/sign-in/[\w-]{20,}/", text)[0]
