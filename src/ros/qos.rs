//! The quality of service of each kind of topic.

use r2r::QosProfile;

/// State that a late subscriber must get too: reliable, transient local, the last message.
pub const LATCHED: QosProfile = QosProfile::default().keep_last(1).transient_local();

/// Messages of which each one counts: reliable, volatile, with room for a burst.
pub const EVERY: QosProfile = QosProfile::default().keep_last(1000);

/// Values that are sent again and again: reliable, volatile, the last message.
pub const NEWEST: QosProfile = QosProfile::default().keep_last(1);

/// For subscribing to a stream of values; it matches every publisher.
pub const BEST_EFFORT: QosProfile = QosProfile::default().keep_last(1).best_effort();
