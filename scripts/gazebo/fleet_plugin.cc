// Gives Gazebo Classic the drive that the world file describes for Harmonic's DiffDrive, and steps
// the physics in lockstep with bridge.py, over the socket that is standard input.
//
//   out, once:       "<command topic> ..."                    one for each robot
//   out, each round: "<time> (<x> <y> <yaw> <speed> <turn rate> <left> <right>) ..."
//                    left and right are the metres that the wheels have rolled
//   in, each round:  "<seconds to run> (<speed> <turn rate>) ..."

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

struct Robot {
  gazebo::physics::ModelPtr model;
  gazebo::physics::JointPtr left, right;
  std::string topic;
  double separation, radius;
  Ramp speed, turn;

  Robot(const gazebo::physics::ModelPtr &model, const sdf::ElementPtr &drive)
      : model(model),
        left(model->GetJoint(drive->Get<std::string>("left_joint"))),
        right(model->GetJoint(drive->Get<std::string>("right_joint"))),
        topic(drive->Get<std::string>("topic")),
        separation(drive->Get<double>("wheel_separation")),
        radius(drive->Get<double>("wheel_radius")),
        speed(drive, "linear"),
        turn(drive, "angular") {
    // Enough torque to slip the wheels, as with Harmonic's unlimited joints.
    const double torque = 20 * model->GetLink("base_link")->GetInertial()->Mass() * radius;
    left->SetParam("fmax", 0, torque);
    right->SetParam("fmax", 0, torque);
  }

  void Step(double dt) {
    const double forward = speed.Step(dt), difference = turn.Step(dt) * separation / 2;
    left->SetParam("vel", 0, (forward - difference) / radius);
    right->SetParam("vel", 0, (forward + difference) / radius);
  }

  void Report(FILE *out) const {
    const auto pose = model->WorldPose();
    std::fprintf(out, " %.6f %.6f %.6f %.6f %.6f %.6f %.6f", pose.Pos().X(), pose.Pos().Y(),
                 pose.Rot().Yaw(), model->RelativeLinearVel().X(), model->WorldAngularVel().Z(),
                 left->Position(0) * radius, right->Position(0) * radius);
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
        if (each->Get<std::string>("name") != "gz::sim::systems::DiffDrive") continue;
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
      if (std::scanf("%lf %lf", &robot.speed.command, &robot.turn.command) != 2) _exit(1);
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
