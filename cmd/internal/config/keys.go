package config

// Keys lists every setting. STATE stands for any state's code.
func Keys() []string { return Defaults().keysUnder("") }
