"""How each kind of data is shown. `baranov.registry.DATA` names the function for each."""
