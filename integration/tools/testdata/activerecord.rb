require 'active_record'

def same(got, want)
  raise "got #{got.inspect}, want #{want.inspect}" unless got == want
end

ActiveRecord::Base.establish_connection(adapter: 'postgresql', host: '127.0.0.1', port: Integer(ENV.fetch('PGPORT')),
                                        database: 'graph', schema_search_path: 'classes,public')

class Planet < ActiveRecord::Base
  self.table_name = 'planet'
  has_many :moons, foreign_key: 'orbits'
end

class Moon < ActiveRecord::Base
  self.table_name = 'moon'
  belongs_to :planet, foreign_key: 'orbits'
end

class Probe < ActiveRecord::Base; end

db = ActiveRecord::Base.connection
same db.views.sort, %w[moons planets probes]
same [Planet.primary_key, db.foreign_keys('moon').map { |key| [key.column, key.to_table] }], ['id', [%w[orbits planet]]]
same %w[moon quads] - db.tables, []
same Planet.columns_hash.values_at('has_rings', 'mass_kg', 'position', 'radius_km').map(&:type), %i[boolean float integer decimal]
same Planet.joins(:moons).group(:name).having('count(*) > ?', 2).count, { 'Jupiter' => 4, 'Saturn' => 3 }
same Moon.includes(:planet).find_by(name: 'Triton').planet.name, 'Neptune'
same Probe.order(:launched).first.launched, Time.utc(1977, 8, 20, 14, 29)
Planet.transaction { same Planet.lock.find_by(position: 3).name, 'Earth' }
same [db.get_advisory_lock(1), db.release_advisory_lock(1)], [true, true]
schema = ActiveRecord::SchemaDumper.dump(db, StringIO.new).string
same [schema.include?('t.decimal "radius_km"'), schema.include?('Could not dump')], [true, false]
puts 'ok'
