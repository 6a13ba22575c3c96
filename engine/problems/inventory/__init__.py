"""Order-up-to inventory control in a mesh network. docs/model.md states the model."""
