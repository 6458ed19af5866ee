// Package e2e tests hvq from outside, as it is installed and run. The tests have the build tag e2e;
// `make test-install` and `make test-slurm` run them.
package e2e
