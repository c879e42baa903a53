"""The JSON schema of input models."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema


class CaseSchema(GenerateJsonSchema):
    """A key with shorthands of its own, such as one value for a list, is completed in its long form and not judged.

    An editor that marked a valid case as wrong would mislead; `fe-pipeline check` is the judge.
    """

    def function_before_schema(self, schema: Any) -> Any:
        return self._lenient(schema, super().function_before_schema(schema))

    def function_wrap_schema(self, schema: Any) -> Any:
        return self._lenient(schema, super().function_wrap_schema(schema))

    def tagged_union_schema(self, schema: Any) -> Any:
        """Where a function picks the branch, a table may fit several."""
        found = super().tagged_union_schema(schema)
        return {"anyOf": found["oneOf"]} if callable(schema["discriminator"]) else found

    def model_schema(self, schema: Any) -> Any:
        rewritten = any(
            each.info.mode == "before" for each in schema["cls"].__pydantic_decorators__.model_validators.values()
        )
        found = super().model_schema(schema)
        return {"anyOf": [found, {"description": "A shorthand"}]} if rewritten else found

    def _lenient(self, schema: Any, found: Any) -> Any:
        if schema.get("json_schema_input_schema") or schema["schema"]["type"] == "model-fields":
            return found
        return {"anyOf": [found, {"description": "A shorthand"}]}
