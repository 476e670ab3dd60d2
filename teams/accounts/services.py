"""Users and their one-time addresses."""

import logging
import secrets
from datetime import timedelta

from axes.utils import reset as forget_failed_sign_ins
from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from teams.accounts.throttling import RESET_MAILS
from teams.common.errors import ConflictError, RefusedError
from teams.common.tokens import hash_token, new_token
from teams.models import SignInLink, User

logger = logging.getLogger(__name__)

SIGN_IN_LINK_LIFE = timedelta(days=1)


def create_guest(*, name: str) -> User:
    return User.objects.create_user(
        f"guest-{secrets.token_hex(8)}", name=name, is_guest=True, can_create_projects=False
    )


def sign_in_path(*, user: User | None, sets_password: bool = False) -> str:
    """A one-time address that signs the user in or, without a user, creates the first administrator."""
    token, now = new_token(), timezone.now()
    SignInLink.objects.filter(expires_at__lte=now).delete()
    SignInLink.objects.create(
        user=user,
        token_hash=hash_token(token),
        sets_password=sets_password,
        expires_at=now + SIGN_IN_LINK_LIFE,
    )
    return reverse("sign-in-link", args=[token])


def reset_path(*, user: User) -> str:
    """A one-time address to choose a new password at. It replaces the user's earlier ones."""
    if not user.is_active:
        raise RefusedError(_("This account is deactivated. Activate it first."))
    void_links(user)
    return sign_in_path(user=user, sets_password=True)


def find_sign_in_link(token: str) -> SignInLink | None:
    usable = SignInLink.objects.filter(expires_at__gt=timezone.now()).exclude(user__is_active=False)
    link = usable.filter(token_hash=hash_token(token)).first()
    return None if link and not link.user and User.objects.filter(is_superuser=True).exists() else link


def use_link(link: SignInLink) -> None:
    """Spend a link and its siblings. Of two requests that race, only one gets through."""
    with transaction.atomic():
        siblings = SignInLink.objects.filter(user=link.user)
        if link.pk not in list(siblings.select_for_update().order_by("pk").values_list("pk", flat=True)):
            raise ConflictError(_("This link has just been used."))
        siblings.delete()
    if link.user:
        forget_failed_sign_ins(username=link.user.username)


def void_links(user: User) -> None:
    SignInLink.objects.filter(user=user).delete()


def mail_reset_links(*, email: str, site: str) -> None:
    """Write to each account with this address. The caller learns nothing of whether there is one."""
    for user in User.objects.filter(email__iexact=email, is_active=True, is_guest=False):
        if not RESET_MAILS.allow(user.pk):
            continue
        context = {"user": user, "address": site + sign_in_path(user=user, sets_password=True)}
        text = render_to_string("accounts/reset_mail.txt", context)
        try:
            send_mail(_("Choose a new fmeaweb password"), text, settings.DEFAULT_FROM_EMAIL, [user.email])
        except OSError as error:
            logger.error("A password mail could not be sent (%s). Check EMAIL_URL.", type(error).__name__)


@transaction.atomic
def set_rights(*, user: User, is_active: bool, is_superuser: bool, can_create_projects: bool) -> None:
    administrators = User.objects.filter(is_superuser=True, is_active=True).order_by("pk")
    held = list(administrators.select_for_update(no_key=True).values_list("pk", flat=True))
    if held == [user.pk] and not (is_active and is_superuser):
        raise RefusedError(_("The installation needs an administrator. Appoint another one first."))
    if is_superuser and user.is_guest:
        raise RefusedError(_("A guest must set a password before becoming an administrator."))
    user.is_active, user.is_superuser, user.can_create_projects = is_active, is_superuser, can_create_projects
    user.save(update_fields=["is_active", "is_superuser", "can_create_projects"])
    if not is_active:
        void_links(user)
        user.api_tokens.all().delete()
