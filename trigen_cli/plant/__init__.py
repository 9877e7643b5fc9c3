"""The case resolved to arrays: buses, converters, stores and markets. No presets from here on."""
