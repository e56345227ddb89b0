"""The paper's first parameter table: what `eisfit simulate` computes without a config."""

FIRST_CELL = {
    "cell": {"area": 76.0, "ccl_thickness": 10e-4, "gdl_thickness": 235e-4, "channel_depth": 0.1},
    "operation": {
        "current_density": 0.8,
        "temperature": 353.15,
        "pressure": 1.0,
        "relative_humidity": 0.5,
        "oxygen_fraction": 0.21,
        "stoichiometry": 3.0,
    },
    "parameters": {
        "tafel_slope": 0.03,
        "double_layer_capacitance": 20.0,
        "proton_conductivity": 0.005,
        "ccl_oxygen_diffusivity": 1e-4,
        "gdl_oxygen_diffusivity": 0.02,
        "hfr": 0.0,
        "cable_inductance": 0.0,
    },
}
