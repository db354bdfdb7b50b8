package main

import "runtime/debug"

// version is set when a release is built.
var version string

// release names this build: by its version, or else as Go recorded it.
func release() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
