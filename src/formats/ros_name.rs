//! The name under which a robot's topics appear.

use std::fmt::Write;

/// The relative ROS namespace of the robot called `name`.
///
/// A name that ROS accepts, such as `tb1` or `floor2/tb1`, is kept. Any other byte becomes `_xHH`,
/// and a part that would begin with a digit gets `robot_` in front.
pub fn ros_name(name: &str) -> String {
    if name.split('/').any(str::is_empty) {
        return token(name);
    }
    name.split('/').map(token).collect::<Vec<_>>().join("/")
}

fn token(part: &str) -> String {
    let needs_prefix = part.bytes().next().is_none_or(|byte| byte.is_ascii_digit());
    let mut token = String::from(if needs_prefix { "robot_" } else { "" });
    for byte in part.bytes() {
        if byte.is_ascii_alphanumeric() || byte == b'_' {
            token.push(char::from(byte));
        } else {
            let _ = write!(token, "_x{byte:02X}");
        }
    }
    token
}

#[cfg(test)]
mod tests {
    use super::ros_name;

    #[test]
    fn valid_names_are_kept_and_others_are_escaped() {
        for (name, expected) in [
            ("tb1", "tb1"),
            ("floor2/tb1", "floor2/tb1"),
            ("7", "robot_7"),
            ("a/7", "a/robot_7"),
            ("my bot", "my_x20bot"),
            ("/abs", "_x2Fabs"),
            ("a//b", "a_x2F_x2Fb"),
            ("~é", "_x7E_xC3_xA9"),
        ] {
            assert_eq!(ros_name(name), expected);
        }
    }
}
