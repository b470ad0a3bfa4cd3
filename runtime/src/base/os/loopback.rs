//! What a server for this machine's own browser needs: a port, a secret, and that browser.

use std::io;
pub use std::net::TcpStream as Connection;
use std::net::{Ipv4Addr, Shutdown, TcpListener};
use std::process::{Command, Stdio};

/// A port that only this machine can reach.
pub struct Listener {
    socket: TcpListener,
    pub port: u16,
}

impl Listener {
    /// Port 0 stands for any that is free.
    pub fn open(port: u16) -> io::Result<Self> {
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Self { port: socket.local_addr()?.port(), socket })
    }

    pub fn accept(&self) -> io::Result<Connection> {
        let (connection, _) = self.socket.accept()?;
        connection.set_nodelay(true)?;
        Ok(connection)
    }
}

/// Tells the other end that nothing more will be sent.
pub fn finish_writing(connection: &Connection) {
    let _ = connection.shutdown(Shutdown::Write);
}

/// Ends a connection, also for a thread that is waiting to read from it.
pub fn hang_up(connection: &Connection) {
    let _ = connection.shutdown(Shutdown::Both);
}

/// 128 bits from the system's source of secrets, as hexadecimal digits.
pub fn secret() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// Shows an address in the browser that `BROWSER` names, or else in the desktop's own. `BROWSER=none` shows it nowhere.
pub fn open_in_browser(address: &str) {
    let mut command = match (
        std::env::var_os("BROWSER").filter(|name| !name.is_empty()),
        super::system::process::browser(),
    ) {
        (Some(name), _) if name == "none" => return,
        (Some(name), _) => Command::new(name),
        (None, []) => return,
        (None, [program, arguments @ ..]) => {
            let mut command = Command::new(program);
            command.args(arguments);
            command
        }
    };
    command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // The address has been printed too, so a browser that does not start costs nothing.
    let _ = super::stack::detach(move || drop(command.status()));
}
