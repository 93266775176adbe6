"""Reading TOML into validated models, with errors in the user's terms."""

import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from regress.common import InputError


class Strict(BaseModel):
    """Refuses unknown keys, and says which known one may have been meant."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                close = get_close_matches(str(key), cls.model_fields, 1)
                keys = ", ".join(cls.model_fields)
                hint = f'did you mean "{close[0]}"?' if close else f"the keys are {keys}"
                raise ValueError(f'unknown key "{key}"; {hint}')
        return given


Model = TypeVar("Model", bound=Strict)


def validate(model: type[Model], given: dict[str, Any], place: str) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as failure:
        error = failure.errors()[0]
    parts = [part for part in error["loc"] if "[" not in str(part)]
    path = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in parts)
    if error["type"] == "missing":
        cause = "this key is required"
    elif error["type"] == "value_error":
        cause = error["msg"].removeprefix("Value error, ")
    else:
        cause = f"{error['msg'].replace('Input should', 'it should')}, not {str(error['input'])[:60]!r}"
    raise InputError(f"{place}{path}: {cause}")


def read_toml(model: type[Model], path: Path) -> Model:
    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text, which TOML must be; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    return validate(model, given, str(path))
