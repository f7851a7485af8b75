pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why another program's file could not be read or written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bytes that break their format. The message names the place.
    #[error("{0}")]
    Damaged(String),
    #[error("{0}")]
    UnsupportedVersion(String),
    /// Text that is not JSON. The message names the line and the column.
    #[error("{0}")]
    Syntax(String),
    /// Well-formed input that does not say what it has to.
    #[error("{0}")]
    Shape(String),
    /// Something that the format being written cannot hold.
    #[error("{0}")]
    Unrepresentable(String),
    #[error("{path}: {source}")]
    Io { path: String, source: std::io::Error },
    #[error(transparent)]
    Engine(#[from] loci_core::Error),
}

impl Error {
    pub(crate) fn io(path: &std::path::Path) -> impl Fn(std::io::Error) -> Self {
        move |source| Error::Io { path: path.display().to_string(), source }
    }
}
