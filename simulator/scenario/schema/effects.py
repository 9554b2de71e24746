"""The keys that say what happens to a node. Failures and a study's outages share them."""

from typing import TYPE_CHECKING, Any, get_type_hints

from pydantic import Field, create_model

from simulator.scenario.effects import EFFECTS, Down, Effect, EffectName
from simulator.scenario.schema import fields
from simulator.scenario.schema.fields import Section


def effects_with(parameter: str) -> list[str]:
    return [name for name, effect in EFFECTS.items() if parameter in effect.model_fields]


def _parameters() -> dict[str, Any]:
    """Return each effect's fields, as keys that may be left out."""
    kinds: dict[str, Any] = {}
    keys = {}
    for effect in EFFECTS.values():
        hints = get_type_hints(effect, include_extras=True)
        for key, field in effect.model_fields.items():
            if kinds.setdefault(key, hints[key]) != hints[key]:
                raise TypeError(f"two effects have a key {key}, of different kinds. Rename one.")
            meaning = f"{field.description} It goes with {' or '.join(effects_with(key))}."
            keys[key] = hints[key] | None, Field(None, description=meaning)
    return keys


if TYPE_CHECKING:
    EffectParameters = Section
else:
    EffectParameters = create_model("EffectParameters", __base__=Section, **_parameters())


class EffectSection(EffectParameters):
    effect: EffectName = Down.name
    """What happens to a node. Under settlement, a study's outages default to cannot_send."""
    reaction: fields.Duration | None = None
    """After this long, the others stop paying the failed nodes until they recover."""

    def build_effect(self) -> Effect:
        effect = EFFECTS[self.effect]
        given = self.model_fields_set & effect.model_fields.keys()
        return effect.model_construct(**{key: getattr(self, key) for key in given})
