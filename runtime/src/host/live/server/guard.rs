//! Decides who gets in.
//!
//! Loopback keeps other machines out, and the token other users of this one. A page from elsewhere in the user's own
//! browser gives itself away by its `Origin`, or by its `Host` if it has pointed its name at this machine.

use super::http::{Request, Response};

pub struct Guard {
    pub token: String,
    pub port: u16,
}

impl Guard {
    /// The token is a folder, so the page's relative addresses carry it.
    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// The name that an admitted request asks for, which is what follows the token.
    pub fn admit<'a>(&self, request: &'a Request) -> Result<&'a str, Response> {
        let is_own_origin =
            |origin: &String| origin.strip_prefix("http://").is_some_and(|host| self.is_own(host));
        if !matches!(&request.hosts[..], [host] if self.is_own(host))
            || !request.origins.iter().all(is_own_origin)
        {
            return Err(Response::refusal(403, "This page answers only at the address that it printed."));
        }
        let path = request.target.split('?').next().unwrap_or_default();
        match path.strip_prefix('/').and_then(|path| path.split_once('/')) {
            Some((token, name)) if self.is_token(token) => Ok(name),
            _ => Err(Response::refusal(
                403,
                "Use the whole address that the program printed. It is new at each start.",
            )),
        }
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && port == self.port.to_string()
    }

    /// Takes as long wherever the first difference is.
    fn is_token(&self, text: &str) -> bool {
        let differences =
            text.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
        text.len() == self.token.len() && differences == 0
    }
}
