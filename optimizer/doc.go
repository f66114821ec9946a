// Package optimizer searches a box for the best value of a function that it can
// only evaluate, by differential evolution.
//
// [Minimize] runs a whole search on a Go function. [Search] is the state machine
// under it: Ask for candidates, evaluate them anywhere, Tell the results. It has
// no I/O, clock or global state, so a [Config] and the values told fix the run.
//
// There are three algorithms. The default, auto, is made for a small budget of
// evaluations. The others are ide and sde, the improved and the standard
// differential evolution of Araújo, Vasconcelos and Ferreira, "Improved
// Differential Evolution for Single Objective Optimization Problems".
package optimizer
