import io
import os

import django
from django.conf import settings
from django.core.management import call_command

settings.configure(USE_TZ=True, DATABASES={"default": {
    "ENGINE": "django.db.backends.postgresql", "HOST": "127.0.0.1", "PORT": int(os.environ["PGPORT"]), "NAME": "graph",
    "OPTIONS": {"options": "-c search_path=classes,public"},
}})
django.setup()

source = io.StringIO()
call_command("inspectdb", include_views=True, stdout=source)
source = source.getvalue()
assert "Unable to inspect" not in source and "class Moons(" in source, source

models = {"__name__": "solar.models"}
exec(source.replace("class Meta:", "class Meta:\n        app_label = 'solar'"), models)
Moon, Planet, Moons = models["Moon"], models["Planet"], models["Moons"]
ringed = Planet.objects.filter(has_rings=True, name__istartswith="nep").values("id")
assert list(Moon.objects.filter(orbits__in=ringed).values_list("name", flat=True)) == ["Triton"]
assert Moons.objects.filter(planet="Jupiter").count() == 4
print("ok")
