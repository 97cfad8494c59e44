"""The reports of a follower, sent by the test itself."""

from fleet_client import pose
from ros_session import BEST_EFFORT

from aa_sipp_fleet.msg import Grant, Report


class StandingRobot:
    """Answers every grant and never moves. A test may change `report`, or set `is_silent`."""

    def __init__(self, ros, name, x, y, frame="map", radius=0.0):
        self.grants = ros.subscribe(Grant, f"/{name}/grant", BEST_EFFORT)
        self.publisher = ros.publisher(Report, "/fleet_reports")
        self.report = Report(
            robot=name, session=1, has_pose=True, pose=pose(x, y), at_rest=True, radius=radius
        )
        self.report.header.frame_id = frame
        self.is_silent = False
        ros.node.create_timer(0.05, self._send)

    def _send(self):
        self.report.sequence += 1
        if self.grants:
            grant = self.grants[-1]
            self.report.epoch, self.report.revision = grant.epoch, grant.revision
            self.report.done = len(grant.path) == 1
        if not self.is_silent:
            self.publisher.publish(self.report)

    def may_drive(self):
        return bool(self.grants) and len(self.grants[-1].path) > 1 and not self.grants[-1].hold
