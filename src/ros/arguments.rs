//! The ROS options of the command line that r2r does not act on, or not as rclcpp does.

use std::path::PathBuf;

/// Where some parameters come from.
#[derive(Debug, PartialEq)]
pub(super) enum ParameterSource {
    File(PathBuf),
    /// `name:=value` or `node:name:=value`.
    Rule(String),
}

/// What stands between `--ros-args` and `--`. ROS itself refuses whatever is malformed.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Arguments {
    /// The name of the executable, without its folder.
    pub program: String,
    /// In the order given.
    pub parameters: Vec<ParameterSource>,
    /// Each is `level` or `logger:=level`.
    pub log_levels: Vec<String>,
    pub no_rosout: bool,
    pub no_console: bool,
}

impl Arguments {
    pub fn of_process() -> Self {
        Self::parse(std::env::args_os().map(|word| word.to_string_lossy().into_owned()))
    }

    fn parse(mut words: impl Iterator<Item = String>) -> Self {
        let path = words.next().unwrap_or_default();
        let program = path.rsplit('/').next().unwrap_or_default().to_owned();
        let (mut arguments, mut is_for_ros) = (Self { program, ..Self::default() }, false);
        while let Some(word) = words.next() {
            match word.as_str() {
                "--ros-args" => is_for_ros = true,
                "--" => is_for_ros = false,
                _ if !is_for_ros => {}
                "-p" | "--param" => {
                    arguments.parameters.extend(words.next().map(ParameterSource::Rule));
                }
                "--params-file" => {
                    let file = words.next().map(|path| ParameterSource::File(path.into()));
                    arguments.parameters.extend(file);
                }
                "--log-level" => arguments.log_levels.extend(words.next()),
                "--enable-rosout-logs" => arguments.no_rosout = false,
                "--disable-rosout-logs" => arguments.no_rosout = true,
                "--enable-stdout-logs" => arguments.no_console = false,
                "--disable-stdout-logs" => arguments.no_console = true,
                _ => {}
            }
        }
        arguments
    }
}

#[cfg(test)]
mod tests {
    use super::{Arguments, ParameterSource};

    #[test]
    fn only_what_follows_ros_args_counts() {
        let line = "/bin/node -p a:=1 --ros-args -p b:=2 -- -p c:=3 --ros-args --params-file f";
        let arguments = Arguments::parse(line.split(' ').map(String::from));
        assert_eq!(arguments.program, "node");
        let expected = [ParameterSource::Rule("b:=2".into()), ParameterSource::File("f".into())];
        assert_eq!(arguments.parameters, expected);
    }
}
