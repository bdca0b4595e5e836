//! Groups of axes on paths, judged by finite differences of their demands and by the simulated shafts.

mod allocation;
mod dispenser;
mod dry;
mod handles;
mod outputs;
mod peers;
mod queue;
mod shapes;
mod stops;
mod support;
