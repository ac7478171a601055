"""An assessment that was made elsewhere, taken as it stands."""
