"""Edits of a TOML file that leave the rest of it as the user wrote it, and lose no comment.

tomlkit writes the values. It does not get the whole file, since it would gather each kind of table in one place.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

import tomlkit

from regress.common import InputError, Row

BOM = "\ufeff"
STRING = r'"""(?:\\.|[^\\])*?"{3,5}|' + r"'''.*?'{3,5}|" + r'"(?:\\.|[^"\\])*"|' + r"'[^']*'"
TOKEN = re.compile(STRING + r"|#[^\r\n]*|[][{}\n]", re.DOTALL)


def _statements(text: str) -> Iterator[str]:
    """Lines, of which those of one value stay together."""
    depth = start = 0
    for token in TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "\n" and not depth:
            yield text[start : token.end()]
            start = token.end()


def _comments(text: str) -> Counter[str]:
    return Counter(token for token in TOKEN.findall(text) if token.startswith("#"))


def _header(statement: str) -> tuple[str, ...]:
    """The keys of the table that it opens, if it does."""
    keys: list[str] = []
    rest = tomllib.loads(statement) if statement.lstrip().startswith("[") else {}
    while rest and isinstance(rest, dict):
        ((key, rest),) = rest.items()
        keys.append(key)
    return tuple(keys)


def _value(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _value(own) for key, own in value.items()})
    return table


def _lines(table: Row) -> list[str]:
    return [tomlkit.dumps({key: _value(value)}) for key, value in table.items()]


class Document:
    def __init__(self, content: bytes, place: str) -> None:
        """`content` is valid TOML, and `place` names it in messages."""
        text = content.decode()
        self._start, self._newline = BOM * text.startswith(BOM), "\r\n" if "\r\n" in text else "\n"
        text = text.removeprefix(BOM)
        self._parts = list(_statements(text if text.endswith("\n") or not text else text + self._newline))
        self._place, self._meant = place, tomllib.loads(text)

    def entries(self, name: str) -> list[Any]:
        """Of a list. A lone one may be written without brackets."""
        found = self._meant.get(name, [])
        return found if isinstance(found, list) else [found]

    def content(self) -> bytes:
        """Refuses if the text does not say just what the edits meant."""
        text = "".join(self._parts)
        try:
            said = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            said = {}
        if {k: v for k, v in said.items() if v != []} != {k: v for k, v in self._meant.items() if v != []}:
            raise InputError(
                f"{self._place}: the workbench cannot edit this layout; make the change in an editor"
            )
        return (self._start + text).encode()

    def _put(self, k: int, text: str) -> None:
        """In place of a statement, after any of its comments that the text lacks."""
        lost = _comments(self._parts[k]) - _comments(text)
        text = "".join(f"{comment}\n" for comment in lost.elements()) + text
        self._parts[k] = re.sub(r"\r?\n", self._newline, text)

    def _split_anew(self) -> None:
        self._parts = list(_statements("".join(self._parts)))

    def _add(self, lines: list[str]) -> None:
        gap = ["\n"] if self._parts and self._parts[-1].strip() else []
        self._parts += [line.replace("\n", self._newline) for line in (*gap, *lines)]

    def _body(self, start: int) -> range:
        """The statements from `start` to the next table."""
        ends = (k for k in range(start, len(self._parts)) if self._parts[k].lstrip().startswith("["))
        return range(start, next(ends, len(self._parts)))

    def _assigning(self, name: str, start: int = 0) -> int | None:
        return next((k for k in self._body(start) if name in tomllib.loads(self._parts[k])), None)

    def _array(self, k: int, name: str) -> tuple[Any, Any]:
        statement = tomlkit.parse(self._parts[k])
        if not isinstance(statement[name], list):
            lone, statement = _value(statement.unwrap()[name]), tomlkit.parse(f"{name} = []\n")
            statement[name].append(lone)
        return statement, statement[name]

    def append(self, name: str, entry: Row) -> None:
        if (k := self._assigning(name)) is not None:
            statement, array = self._array(k, name)
            array.append(_value(entry))
            array.multiline(True)
            self._put(k, statement.as_string())
        else:
            if isinstance(self._meant.get(name), dict):
                for k in (k for k, part in enumerate(self._parts) if _header(part) == (name,)):
                    self._put(k, f"[[{name}]]\n")
                self._split_anew()
            self._add([f"[[{name}]]\n", *_lines(entry)])
        self._meant[name] = [*self.entries(name), entry]

    def remove(self, name: str, places: Collection[int]) -> None:
        """The entries at these places in the list."""
        if not places:
            return
        if (k := self._assigning(name)) is not None:
            statement, array = self._array(k, name)
            for place in sorted(places, reverse=True):
                del array[place]
            self._put(k, statement.as_string())
        else:
            place, going = -1, False
            for k, part in enumerate(self._parts):
                if header := _header(part):
                    place += header == (name,)
                    going = header[0] == name and place in places
                if going and not part.lstrip().startswith("#"):
                    self._put(k, "")
            self._split_anew()
        self._meant[name] = [own for k, own in enumerate(self.entries(name)) if k not in places]

    def set(self, table: tuple[str, str], key: str, value: Any) -> None:
        """In a table such as [compounds.xylene], which is added if need be."""
        (line,) = _lines({key: value})
        start = next((k + 1 for k, part in enumerate(self._parts) if _header(part) == table), None)
        if start is None:
            self._add([f"[{table[0]}.{tomlkit.key(table[1]).as_string()}]\n", line])
        else:
            if (k := self._assigning(key, start)) is None:
                self._parts.insert(k := start, "")
            self._put(k, line)
            self._split_anew()
        self._meant.setdefault(table[0], {}).setdefault(table[1], {})[key] = value
