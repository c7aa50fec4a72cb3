//! `pixwring completions` and `pixwring man`, both made from the command's own definition.

use std::io::Write;

use crate::cli::status::{Result, Status};

pub(crate) const COMPLETION_EXAMPLES: &str = "Examples:
  pixwring completions bash > ~/.local/share/bash-completion/completions/pixwring
  pixwring completions zsh > ~/.zfunc/_pixwring";

pub(crate) const MAN_EXAMPLES: &str = "Examples:
  pixwring man > ~/.local/share/man/man1/pixwring.1
  pixwring man | man -l -";

fn print(text: &[u8]) -> Result<Status> {
    std::io::stdout().write_all(text).map_err(pixwring::Error::from)?;
    Ok(Status::Done)
}

pub(crate) fn completions(
    mut command: clap::Command,
    shell: clap_complete::Shell,
) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "pixwring", &mut script);
    print(&script)
}

/// One page, with each subcommand's flags in a section of its own.
pub(crate) fn man(mut command: clap::Command) -> Result<Status> {
    let mut page = Vec::new();
    command.build();
    let mut write = || {
        let whole = clap_mangen::Man::new(command.clone());
        whole.render_title(&mut page)?;
        whole.render_name_section(&mut page)?;
        whole.render_synopsis_section(&mut page)?;
        whole.render_extra_section(&mut page)?;
        for subcommand in
            command.get_subcommands().filter(|subcommand| subcommand.get_name() != "help")
        {
            let (part, mut text) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
            part.render_description_section(&mut text)?;
            part.render_synopsis_section(&mut text)?;
            part.render_options_section(&mut text)?;
            let text = String::from_utf8_lossy(&text).replace("\n.SH ", "\n.SS ");
            write!(page, ".SH \"PIXWRING {}\"\n{text}", subcommand.get_name().to_uppercase())?;
        }
        std::io::Result::Ok(())
    };
    write().map_err(pixwring::Error::from)?;
    print(&page)
}
