"""The figure of each kind of result, by name: no analysis imports a figure until it is drawn."""

# The class, and "module:function" under components/figures/.
PLOTS = {
    "CrossValidation": "validation:held_out",
}
