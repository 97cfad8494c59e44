from successive_goals import drive_goals


def test_two_hundred_successive_goals_are_reached_without_contact(ros):
    fleet = drive_goals(ros, 200)
    assert len({plan.request_id for plan in fleet.client.plans if plan.request_id}) == 200
    fleet.assert_no_contact()
