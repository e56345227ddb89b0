from eisfit.output.drt_tables import peaks_summary as peaks_summary
