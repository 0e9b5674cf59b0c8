//! Reading and writing users' files.

pub(crate) mod chain;
pub mod golden;
pub(crate) mod model_file;
mod open;
mod params;
pub mod table;
pub(crate) mod text;
pub(crate) mod write;

pub use model_file::formula_model;
pub use open::open_model;
pub use params::read_params;
pub use write::write_whole;
