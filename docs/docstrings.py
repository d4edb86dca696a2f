"""A Griffe extension that prepares the docstrings and signatures for the Python reference."""

import inspect
import pkgutil
import re
from typing import Literal, get_origin

import griffe

EXAMPLE = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)  # a doctest runs to the next blank line
PLAIN_VALUES = (bool, int, float, str, tuple, range)


class ForReaders(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: object) -> None:
        """Fences the examples, which Markdown would take for quotations."""
        if obj.docstring and "```" not in obj.docstring.value:
            obj.docstring.value = EXAMPLE.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)

    def on_function(self, *, func: griffe.Function, **_: object) -> None:
        """Hides private parameters, and spells out the internal names of defaults and choices."""
        public = [each for each in func.parameters if not each.name.startswith("_")]
        func.parameters = griffe.Parameters(*public)
        module = pkgutil.resolve_name(func.module.path)
        for each in public:
            annotation = getattr(module, str(each.annotation), None)
            if get_origin(annotation) is Literal:
                each.annotation = repr(annotation).removeprefix("typing.")
            if isinstance(each.default, griffe.Expr):
                actual = inspect.signature(pkgutil.resolve_name(func.path)).parameters[each.name]
                if isinstance(actual.default, PLAIN_VALUES):
                    each.default = repr(actual.default)
