# The same cell under H2/N2. Zero current needs no gas settings.
cell:
  area: 76 cm2
  ccl_thickness: 10 um
operation:
  current_density: 0
parameters:
  double_layer_capacitance: 20 F/cm3
  proton_conductivity: 16 mS/cm
  hfr: 39 mohm cm2
  cable_inductance: 17 nH
