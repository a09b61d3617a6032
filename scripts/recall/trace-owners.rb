# Records the owner of each method that an application's own code calls while its tests run, be it on `self` or in a gem.
# usage: OWNERS=FILE RUBYOPT=-r/path/to/trace-owners.rb TEST_COMMAND      at the application's top; `owners.mjs` reads FILE
# It requires nothing, as it loads before Bundler chooses the gems.
module OwnerTrace
  CALLER = %r{\A#{Regexp.escape(Dir.pwd)}/((?:app|lib|test|spec)/.*\.rb)\z}
  NAME = Module.instance_method(:name)
  METHOD = Kernel.instance_method(:method)
  LOG = File.open(ENV.fetch("OWNERS"), "a").tap { _1.sync = true }
  SEEN = {}

  def self.label_of(owner)
    attached = owner.singleton_class? ? owner.attached_object : owner
    (NAME.bind_call(attached) if Module === attached) || "(anonymous)"
  end

  # For an alias, the event has the class of the original, and `Method#owner` the class that made the alias.
  def self.owner_of(event)
    event.callee_id == event.method_id ? event.defined_class : METHOD.bind_call(event.self, event.callee_id).owner
  rescue NameError
    event.defined_class
  end

  def self.note(event)
    # A method in C has no frame yet.
    place = event.event == :c_call ? event : caller_locations(3, 1).first
    path = place&.path&.[](CALLER, 1) or return
    # What a method in C calls back, as `sort` does `<=>`, is written nowhere.
    return if event.event == :call && place.label.end_with?("#send", "#public_send", "#__send__")

    SEEN[[path, place.lineno, event.callee_id, event.defined_class.__id__]] ||=
      LOG.write("#{[path, place.lineno, event.callee_id, label_of(owner_of(event))].join("\t")}\n")
  end
end

TracePoint.new(:call, :c_call) { OwnerTrace.note(_1) }.enable(target_thread: nil)
