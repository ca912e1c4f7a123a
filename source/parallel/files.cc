#include "parallel/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "text/words.h"

namespace orcon::parallel {

std::string read_bytes(const std::filesystem::path& path, const Place& named_at, long most_bytes) {
  const std::string lead = "cannot read '" + as_utf8(path.string()) + "': ";
  const auto fail = [&](const std::string& reason, const std::string& remedy) {
    throw InputError(named_at, lead + reason, remedy);
  };
  const auto fail_with_errno = [&] {
    const int number = errno;
    const std::string cause = lead + std::generic_category().message(number);
    const char* remedy = "Check the name. Paths in a parameter file are relative to that file.";
    if (number == ENOENT) throw MissingFile(named_at, cause, remedy);
    throw InputError(named_at, cause, remedy);
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) fail_with_errno();
  if (std::filesystem::is_character_file(path)) fail("it is a device", "Name a regular file.");
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    bytes.append(buffer.data(), count);
    if (static_cast<long>(bytes.size()) > most_bytes) {
      fail("it is too large", "The limit is " + std::to_string(most_bytes >> 20) + " MiB.");
    }
  }
  if (std::ferror(file.get()) != 0) fail_with_errno();
  return bytes;
}

OutputFile::OutputFile(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::fail() const {
  throw std::system_error(errno, std::generic_category(), "cannot write '" + path_.string() + "'");
}

void OutputFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const long written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail();
    bytes.remove_prefix(written);
  }
}

void OutputFile::synchronize() {
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail();
}

void OutputFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0) fail();
}

void write_shared_file(const MpiTeam& team, const std::filesystem::path& path,
                       std::string_view own_part) {
  team.together([&] {
    if (!team.is_root()) return team.send(own_part, 0, MpiTeam::Topic::file);
    int heard = 0;
    try {
      std::filesystem::remove(path);
      OutputFile file(path);
      file.append(own_part);
      while (heard + 1 < team.size()) file.append(team.receive(++heard, MpiTeam::Topic::file));
      file.close();
    } catch (const std::system_error&) {
      // The others wait until they are heard.
      while (heard + 1 < team.size()) (void)team.receive(++heard, MpiTeam::Topic::file);
      throw;
    }
  });
}

}  // namespace orcon::parallel
