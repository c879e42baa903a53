"""What the `vessel`, `growth` and `model` kinds share: laying cracks into a structure, and showing them solved."""
