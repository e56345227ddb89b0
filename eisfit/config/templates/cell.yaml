# Replace these example values with your cell's. The fitted numbers are only as right as they are.

cell:
  area: 25 cm2
  count: 1                    # cells in the stack
  ccl_thickness: 10 um        # measure it: most fitted values depend on it
  gdl_thickness: 235 um
  channel_depth: 1 mm         # to fit it: { value: 1 mm, vary: true }

operation:
  current_density: 0.4 A/cm2  # 0 for H2/N2; leave it out if the file records the current
  temperature: 80 degC
  pressure: 1.5 bar           # absolute, at the cathode; a gauge pressure is 50 kPag
  relative_humidity: 50 %     # or in its place: dew_point: 64 degC
  oxygen_fraction: 21 %       # of the dry gas
  stoichiometry: 4            # inf for a differential cell; or in its place: flow: 0.7 slpm
  # cell_voltage: 0.72 V      # measured at this current, for the kinetic loss

# A fit needs no start values. To fix a parameter:
# parameters:
#   hfr: { value: 39 mohm cm2, vary: false }

# A value from another method:
# known:
#   capacitance: { value: 30 mF/cm2, uncertainty: 20 % }

data:
  # min_frequency: 0.1 Hz
  # max_frequency: 10 kHz
