//! Failures as the exceptions of `whither._errors`.

use std::any::Any;

use pyo3::{PyErr, import_exception};
use whither::ErrorKind;

import_exception!(whither._errors, Error);
import_exception!(whither._errors, ProgramError);
import_exception!(whither._errors, CancelledError);

pub fn exception(error: whither::Error) -> PyErr {
    let message = error.to_string().trim_end().to_owned();
    match error.kind() {
        ErrorKind::Program => ProgramError::new_err(message),
        ErrorKind::Cancelled => CancelledError::new_err(message),
        _ => Error::new_err(message),
    }
}

pub fn no_threads(cause: impl std::fmt::Display) -> PyErr {
    Error::new_err(format!("cannot start threads: {cause}"))
}

/// The message for a panic that was caught.
pub fn describe_panic(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("internal error: {}", text.unwrap_or("Whither panicked"))
}
