"""The family of stocks without ages: one biomass, judged against its Bmsy and Fmsy."""
