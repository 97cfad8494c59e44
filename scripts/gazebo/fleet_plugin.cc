// Gives Gazebo Classic the drives that the world file describes for Harmonic's DiffDrive and
// MecanumDrive, and steps the physics in lockstep with bridge.py, over the socket that is standard
// input.
//
//   out, once:       "<command topic> ..."                    one for each robot
//   out, each round: "<time> (<x> <y> <yaw> <speed> <side speed> <turn rate>
//                             <ahead> <aside> <turned>) ..."
//                    the last three are how far the wheels have rolled the robot in all
//   in, each round:  "<seconds to run> (<speed> <side speed> <turn rate>) ..."

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <gazebo/gazebo.hh>
#include <gazebo/physics/physics.hh>
#include <vector>

namespace {

// A velocity that approaches its command at a limited rate.
struct Ramp {
  double least = 0, most = 0, command = 0, value = 0;

  Ramp(const sdf::ElementPtr &drive, const std::string &kind)
      : least(drive->Get<double>("min_" + kind + "_acceleration")),
        most(drive->Get<double>("max_" + kind + "_acceleration")) {}

  double Step(double dt) { return value += std::clamp(command - value, least * dt, most * dt); }
};

struct Wheel {
  gazebo::physics::JointPtr joint;
  // The metres that it rolls for each metre to the left, and for each radian of turn.
  double aside, turning;

  // Classic fixes the direction of a tyre's grip to the tyre, but a roller's stays with the body.
  void AimRollers(const ignition::math::Quaterniond &body) const {
    const auto tyre = joint->GetChild()->GetCollisions().front();
    const auto grip = body.RotateVector(ignition::math::Vector3d(1, aside, 0).Normalized());
    tyre->GetSurface()->FrictionPyramid()->direction1 =
        joint->GetChild()->WorldPose().Rot().RotateVectorReverse(grip);
  }
};

struct Robot {
  gazebo::physics::ModelPtr model;
  std::vector<Wheel> wheels;
  std::string topic;
  double radius;
  Ramp speed, side, turn;

  Robot(const gazebo::physics::ModelPtr &model, const sdf::ElementPtr &drive)
      : model(model),
        topic(drive->Get<std::string>("topic")),
        radius(drive->Get<double>("wheel_radius")),
        speed(drive, "linear"),
        side(drive, "linear"),
        turn(drive, "angular") {
    const auto joint = [&](const std::string &name) {
      return model->GetJoint(drive->Get<std::string>(name + "_joint"));
    };
    double lever = drive->Get<double>("wheel_separation") / 2;
    if (drive->HasElement("wheelbase")) {
      lever += drive->Get<double>("wheelbase") / 2;
      wheels = {{joint("front_left"), -1, -lever},
                {joint("front_right"), 1, lever},
                {joint("back_left"), 1, -lever},
                {joint("back_right"), -1, lever}};
    } else {
      wheels = {{joint("left"), 0, -lever}, {joint("right"), 0, lever}};
    }
    // Enough torque to slip the wheels, as with Harmonic's unlimited joints.
    const double torque = 20 * model->GetLink("base_link")->GetInertial()->Mass() * radius;
    for (const auto &wheel : wheels) wheel.joint->SetParam("fmax", 0, torque);
  }

  void Step(double dt) {
    const double ahead = speed.Step(dt), aside = side.Step(dt), turning = turn.Step(dt);
    for (const auto &wheel : wheels) {
      const double rolling = ahead + wheel.aside * aside + wheel.turning * turning;
      wheel.joint->SetParam("vel", 0, rolling / radius);
      if (wheel.aside != 0) wheel.AimRollers(model->WorldPose().Rot());
    }
  }

  void Report(FILE *out) const {
    double ahead = 0, aside = 0, turned = 0;
    for (const auto &wheel : wheels) {
      const double share = wheel.joint->Position(0) * radius / wheels.size();
      ahead += share;
      aside += share * wheel.aside;
      turned += share / wheel.turning;
    }
    const auto pose = model->WorldPose();
    const auto velocity = model->RelativeLinearVel();
    for (const double value : {pose.Pos().X(), pose.Pos().Y(), pose.Rot().Yaw(), velocity.X(),
                               velocity.Y(), model->WorldAngularVel().Z(), ahead, aside, turned}) {
      std::fprintf(out, " %.6f", value);
    }
  }
};

class FleetPlugin : public gazebo::SystemPlugin {
 public:
  void Load(int, char **) override {
    update = gazebo::event::Events::ConnectWorldUpdateBegin(
        [this](const gazebo::common::UpdateInfo &info) { Step(info); });
  }

 private:
  void FindRobots(const gazebo::physics::WorldPtr &world) {
    world->Physics()->SetRealTimeUpdateRate(0);  // The bridge sets the pace.
    dt = world->Physics()->GetMaxStepSize();
    for (const auto &model : world->Models()) {
      const auto description = model->GetSDF();
      if (!description->HasElement("plugin")) continue;
      for (auto each = description->GetElement("plugin"); each;
           each = each->GetNextElement("plugin")) {
        if (!each->HasElement("wheel_radius")) continue;
        robots.emplace_back(model, each);
        std::fprintf(out, "%s ", robots.back().topic.c_str());
      }
    }
    std::fputc('\n', out);
  }

  void Exchange(double now) {
    std::fprintf(out, "%.6f", now);
    for (const auto &robot : robots) robot.Report(out);
    std::fputc('\n', out);
    std::fflush(out);
    double seconds;
    if (std::scanf("%lf", &seconds) != 1) _exit(0);  // The bridge has gone.
    for (auto &robot : robots) {
      for (Ramp *ramp : {&robot.speed, &robot.side, &robot.turn}) {
        if (std::scanf("%lf", &ramp->command) != 1) _exit(1);
      }
    }
    next_exchange = now + seconds;
  }

  void Step(const gazebo::common::UpdateInfo &info) {
    if (dt == 0) FindRobots(gazebo::physics::get_world(info.worldName));
    const double now = info.simTime.Double();
    if (now > next_exchange - dt / 2) Exchange(now);
    for (auto &robot : robots) robot.Step(dt);
  }

  FILE *out = fdopen(dup(STDIN_FILENO), "w");
  gazebo::event::ConnectionPtr update;
  std::vector<Robot> robots;
  double dt = 0, next_exchange = 0;
};

}  // namespace

GZ_REGISTER_SYSTEM_PLUGIN(FleetPlugin)
