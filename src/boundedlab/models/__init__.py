"""One module per model: equations, simulation and conditional law."""
