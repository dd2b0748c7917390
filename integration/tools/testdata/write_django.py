import os

import django
from django.conf import settings

settings.configure(
    SECRET_KEY="test",
    USE_TZ=True,
    DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    INSTALLED_APPS=["django.contrib." + app for app in ("auth", "contenttypes", "admin", "sessions")],
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "HOST": "127.0.0.1", "PORT": int(os.environ["PGPORT"]), "NAME": "graph"}},
)
django.setup()

from django.contrib.auth.models import Group, Permission, User
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

call_command("migrate", verbosity=0, skip_checks=True)
assert Permission.objects.count() == 24

ada, staff = User.objects.create(username="ada"), Group.objects.create(name="staff")
ada.groups.add(staff)
staff.permissions.set(Permission.objects.filter(codename__startswith="view"))
assert len(ada.get_group_permissions()) == 6
assert [user.pk for user in User.objects.bulk_create([User(username="bo"), User(username="cy")])] == [2, 3]
assert User.objects.update_or_create(username="bo", defaults={"email": "bo@example.org"})[1] is False
try:
    with transaction.atomic():
        User.objects.create(username="ada")
    raise AssertionError("a second ada")
except IntegrityError as error:
    assert error.__cause__.diag.constraint_name == "auth_user_username_key"
assert staff.delete()[0] == 8

call_command("migrate", "auth", "zero", verbosity=0, skip_checks=True)
assert "auth_user" not in connection.introspection.table_names()
print("ok")
