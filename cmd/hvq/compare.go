package main

import (
	"context"

	"github.com/hvq/hvq/experiments"
)

type compareCmd struct {
	A      string    `arg:"" help:"A result folder, such as results/reference or results/quick/tradeoff."`
	B      string    `arg:"" help:"The result folder to set against it. Ratios are B over A."`
	Recall []float64 `default:"0.95" help:"The recalls at which QPS is compared, separated by commas."`
}

func (c *compareCmd) Run(_ context.Context, std *streams) error {
	for _, recall := range c.Recall {
		if usable := recall > 0 && recall <= 1; !usable {
			return usagef("--recall %v is out of range: use a number above 0 and at most 1, such as 0.95", recall)
		}
	}
	return experiments.Compare(std.out, c.A, c.B, c.Recall)
}
